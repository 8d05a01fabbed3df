"""The checked mode, which LMD_GIS_CHECKED=1 turns on. Without it none of this is compiled or run."""
