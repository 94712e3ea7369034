package sink

import _ "embed" // for the queries

// The long queries are files, each with a comment on what it does. Short ones,
// and those put together from a filter or a shared fragment, stand where they are used.
//
// Many go from a few keys to their rows through a lateral subquery with "offset 0".
// That keeps Postgres from turning it into a join, so each key is one index
// look-up, however outdated the statistics of a fast-growing table are.
var (
	//go:embed queries/batch_settings.sql
	batchSettingsSQL string
	//go:embed queries/end_silent.sql
	endSilentSQL string
	//go:embed queries/holders.sql
	holdersSQL string
	//go:embed queries/log_change.sql
	logChangeSQL string
	//go:embed queries/makers.sql
	makersSQL string
	//go:embed queries/makings.sql
	makingsSQL string
	//go:embed queries/mark_replaced.sql
	markReplacedSQL string
	//go:embed queries/named_by.sql
	namedBySQL string
	//go:embed queries/offspring.sql
	offspringSQL string
	//go:embed queries/readers.sql
	readersSQL string
	//go:embed queries/report_replay.sql
	reportReplaySQL string
	//go:embed queries/stale_for.sql
	staleForSQL string
	//go:embed queries/take_stale.sql
	takeStaleSQL string
	//go:embed queries/take_unpublished.sql
	takeUnpublishedSQL string
	//go:embed queries/wake_own_readers.sql
	wakeOwnReadersSQL string
	//go:embed queries/wake_readers.sql
	wakeReadersSQL string
)
