-- The session that holds an advisory lock, if it still does.
select activity.usename as name, activity.pid
from pg_locks as locks
inner join pg_stat_activity as activity on activity.pid = locks.pid
where locks.locktype = 'advisory' and locks.granted
    and activity.datname = current_database()
    and (cast(locks.classid as bigint) << 32) + cast(locks.objid as bigint) = {{ key }}
