select rowid as position, * from {{ table }} order by rowid desc limit {{ count }}
