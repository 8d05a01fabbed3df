"""Files in and out: reading layers, the project file, the output folder and exports."""
