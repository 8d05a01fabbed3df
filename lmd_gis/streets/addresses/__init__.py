"""Finding an address among those of the street file, offline."""
