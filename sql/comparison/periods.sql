-- One row per period, stopping at `most`.
select distinct period from {{ policies }} as policies limit {{ most }}
