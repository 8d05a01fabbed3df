"""Files in and out: reading layers, the project file, the output folder and exports."""

# What a plan is exported as: route by route, or as whole tables.
DRIVER_FORMATS = ("pdf", "html", "etas", "gpx", "kml", "links")
TABLE_FORMATS = ("xlsx", "gpkg", "shp", "geojson", "csv")
