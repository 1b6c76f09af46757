select distinct {{ column | name }} from policies order by all
