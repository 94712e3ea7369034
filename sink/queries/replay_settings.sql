-- Sets up a transaction that reads the scope of replay $1. A plan that was kept from a
-- replay of everything would read every table for a replay of one. One table is read by
-- a plain index scan, which unlike a bitmap scan learns to pass over the rewritten rows.
select set_config('plan_cache_mode', 'force_custom_plan', true),
       set_config('jit', 'off', true),
       set_config('enable_seqscan', (table_name = '')::text, true),
       set_config('enable_bitmapscan', (table_name = '')::text, true)
from nicl.replay where id = $1
