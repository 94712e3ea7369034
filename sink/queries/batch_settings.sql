-- Sets up a batch's transaction. Every statement of a batch should use an index,
-- even one that was planned while its table was still empty. The time-out frees
-- the rows of a frozen worker when no other is there to do it.
select set_config('enable_seqscan', 'off', true),
       set_config('jit', 'off', true),
       set_config('plan_cache_mode', 'force_generic_plan', true),
       set_config('idle_in_transaction_session_timeout', '2min', true)
