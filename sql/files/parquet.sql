select * from read_parquet([{{ paths | join }}], union_by_name = true)
