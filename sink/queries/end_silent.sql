-- Ends the sessions that hold an advisory lock of class $1, and have waited on
-- their client for more milliseconds than the lock's number. The first condition
-- spares the reading of all locks while no session waits within a transaction.
with waiting as materialized (
    select pid, clock_timestamp() - state_change as silence from pg_stat_activity
    where datname = current_database() and xact_start is not null and wait_event_type = 'Client'
), silent as materialized (
    select distinct pid from waiting join pg_locks using (pid)
    where exists (select from waiting)
      and locktype = 'advisory' and classid = $1::int::oid and objsubid = 2
      and silence > objid::bigint * interval '1 millisecond'
)
select pid from silent where pg_terminate_backend(pid)
