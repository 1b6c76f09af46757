select * from {{ source }} as source where {{ condition }}
