delete from {{ table }} where rowid >= {{ position }}
