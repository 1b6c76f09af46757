show tables in {{ schema }}
