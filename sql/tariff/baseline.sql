select {{ keep | map("name") | join }}, cast(premium as double) as current_premium
from {{ priced }} as priced
