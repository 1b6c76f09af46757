copy {{ table }} from stdin (format csv)
