select * from {{ policies }} as policies
