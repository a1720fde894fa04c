"""Sessions, prices and loads, from CSV files and workbooks as people save them."""
