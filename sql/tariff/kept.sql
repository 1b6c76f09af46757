select {{ book.keys | map("name") | join }}, version, pure_premium, premium, reason
from {{ premiums }}
