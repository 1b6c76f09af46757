select * from ({{ query }}) limit 1
