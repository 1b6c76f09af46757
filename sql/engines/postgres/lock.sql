select pg_try_advisory_lock({{ key }}) as locked
