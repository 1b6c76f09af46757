-- One row per period of the experience, stopping at `most`.
select distinct period from {{ policies }} as policies limit {{ most }}
