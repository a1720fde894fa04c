"""Tables as people save them: CSV or .xlsx, with any spelling of times and numbers."""
