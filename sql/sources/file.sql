select *
{% if parquet %}
from read_parquet([{{ paths | join }}], union_by_name = true)
{% else %}
from read_csv([{{ paths | join }}], header = true, sample_size = -1, union_by_name = true)
{% endif %}
