"""Tables that people lay out in rows and columns: delimited text and workbooks."""
