-- One row per right that has been granted on a view or on one of its columns.
with rights as (
    select cast(null as name) as column_name, relacl as acl
    from pg_class
    where oid = cast({{ view }} as regclass)
    union all
    select attname as column_name, attacl as acl
    from pg_attribute
    where attrelid = cast({{ view }} as regclass)
)

select
    rights.column_name,
    granted.privilege_type as privilege,
    granted.is_grantable,
    roles.rolname as role
from rights
cross join aclexplode(rights.acl) as granted
left join pg_roles as roles on roles.oid = granted.grantee
