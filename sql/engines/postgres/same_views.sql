select pg_get_viewdef(cast({{ first }} as regclass)) = pg_get_viewdef(cast({{ second }} as regclass)) as same
