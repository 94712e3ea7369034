package judge

import (
	"context"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// A Message is what a sender would put on the stream for a row of a file.
type Message struct {
	Sheet *worksheet.Worksheet
	Kind  record.Kind
	// Input has the ID that a worker would give it. The trial sets Position and Received.
	Input worksheet.Input
	// Typed, if set, is handed back with the outcomes. The trial keeps it.
	Typed []string
}

// A Visitor is told a row's outcome. The row is valid only during the call.
type Visitor func(typed []string, row *worksheet.Row) error

// A Feed is the messages of one file.
type Feed struct {
	Sheets []*worksheet.Worksheet
	// Messages counts what Read visits.
	Messages int
	// MayRepeat tells that a record may come twice, in this feed or in another.
	MayRepeat bool
	// Read visits the messages in order. It may be called more than once.
	Read func(ctx context.Context, how Reading, visit func(*Message) error) error
	// Report is told each outcome. A record that comes twice is reported once,
	// where its winning message stands.
	Report Visitor
}

// A Reading says what the trial wants of one reading of a feed.
type Reading struct {
	// Anonymous allows flat inputs without their IDs, which take time to make.
	Anonymous bool
	// Reporting tells that outcomes are reported meanwhile, so no progress should be shown.
	Reporting bool
}

// A Sending is how the feeds of a check count as sent.
type Sending struct {
	// After is the last sequence on the stream before them.
	After    uint64
	Received time.Time
	// Anonymous tells that no report shows a flat row's ID, or a value made from it.
	Anonymous bool
	// Settled, if set, is called when the samples are final, before any report. Its error ends the check.
	Settled func() error
}

// Check reports, feed by feed, what the workers would make of feeds that were
// sent in this order. The result is exact whatever the order of their rows.
//
// It first judges the feeds that bear on others, until none of their records is
// stale. No other record can change another's outcome, so the rest are then
// judged and reported as they are read.
func (t *Trial) Check(ctx context.Context, sending Sending, feeds ...*Feed) (err error) {
	c := &check{Trial: t, Sending: sending, feeds: feeds, numbers: map[*Feed][]number{}}
	repeating := 0
	for _, feed := range feeds {
		if feed.MayRepeat {
			repeating += feed.Messages
		}
	}
	if c.standings, err = record.NewStandings(repeating); err != nil {
		return err
	}
	defer c.standings.Close()
	for _, feed := range feeds {
		if err := c.findWinners(ctx, feed); err != nil {
			return err
		}
	}
	for _, feed := range makersParentsFirst(feeds) {
		if err := c.judgeAside(ctx, feed); err != nil {
			return err
		}
	}
	if err := t.Finish(ctx); err != nil {
		return err
	}
	if sending.Settled != nil {
		if err := sending.Settled(); err != nil {
			return err
		}
	}
	for _, feed := range feeds {
		if err := c.report(ctx, feed); err != nil {
			return err
		}
	}
	return nil
}

type check struct {
	*Trial
	Sending
	feeds     []*Feed
	standings *record.Standings
	// numbers lists the records of each feed that bears on others.
	numbers map[*Feed][]number
}

func (f *Feed) bearsOnOthers() bool {
	return slices.ContainsFunc(f.Sheets, (*worksheet.Worksheet).BearsOnOthers)
}

// mayNeed reports whether a row of f may need a sample that another table in maker makes.
func (f *Feed) mayNeed(maker *Feed) bool {
	return f != maker && slices.ContainsFunc(f.Sheets, func(sheet *worksheet.Worksheet) bool {
		return slices.ContainsFunc(maker.Sheets, func(other *worksheet.Worksheet) bool { return other != sheet && sheet.MayNeed(other) })
	})
}

// makersParentsFirst returns the feeds that bear on others. Any order gives the
// same result, but in this one few records have to be judged twice.
func makersParentsFirst(feeds []*Feed) (order []*Feed) {
	left := slices.DeleteFunc(slices.Clone(feeds), func(f *Feed) bool { return !f.bearsOnOthers() })
	for len(left) > 0 {
		next := max(0, slices.IndexFunc(left, func(f *Feed) bool { return !slices.ContainsFunc(left, f.mayNeed) }))
		order = append(order, left[next])
		left = slices.Delete(left, next, next+1)
	}
	return order
}

// read visits a feed's messages as the stream would have stored them.
func (c *check) read(ctx context.Context, feed *Feed, how Reading, visit func(*Message) error) error {
	sequence := c.After
	for _, earlier := range c.feeds[:slices.Index(c.feeds, feed)] {
		sequence += uint64(earlier.Messages)
	}
	return feed.Read(ctx, how, func(m *Message) error {
		sequence++
		m.Input.Position, m.Input.Received = sequence, c.Received
		return visit(m)
	})
}

func (m *Message) name() spill.Key {
	return spill.KeyOf([]byte(m.Sheet.Product() + "\x00" + m.Sheet.Table() + "\x00" + m.Input.ID))
}

// findWinners merges the messages of a feed whose records may come twice.
func (c *check) findWinners(ctx context.Context, feed *Feed) error {
	if !feed.MayRepeat {
		return nil
	}
	return c.read(ctx, feed, Reading{}, func(m *Message) error {
		_, err := c.standings.Add(m.name(), new(record.FromMessage(m.Kind, &m.Input, nil)))
		return err
	})
}

// eachBatch visits the records for which a feed has the last word, each joined
// with what is stored of it. The entries are used again for the next batch.
func (c *check) eachBatch(ctx context.Context, feed *Feed, how Reading, visit func([]*Entry) error) error {
	entries := make([]Entry, min(batchRecords, feed.Messages+1))
	batch, size := make([]*Entry, 0, len(entries)), 0
	flush := func() error {
		full := batch
		batch, size = batch[:0], 0
		if err := c.joinStored(ctx, full); err != nil {
			return err
		}
		return visit(full)
	}
	err := c.read(ctx, feed, how, func(m *Message) error {
		e := &entries[len(batch)]
		if wins, err := c.fill(e, feed, m); err != nil || !wins {
			return err
		}
		batch, size = append(batch, e), size+e.size()
		if len(batch) < len(entries) && size < batchBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// fill makes e the entry of a message, unless another message has the last word.
func (c *check) fill(e *Entry, feed *Feed, m *Message) (wins bool, err error) {
	*e = Entry{identity: identity{table: tableOf(m.Sheet), id: m.Input.ID}, rows: e.rows, trialState: trialState{fromFile: true, typed: m.Typed}}
	e.merged = record.FromMessage(m.Kind, &m.Input, nil)
	if c.database != nil {
		e.key = record.KeyOf(e.table.Product, e.table.Name, e.id)
	}
	if !feed.MayRepeat {
		return true, nil
	}
	standing, err := c.standings.Of(m.name())
	e.merged.Input.Position, e.merged.DeletedThrough = standing.Input.Position, standing.DeletedThrough
	return record.LastWord(&standing) == m.Input.Position, err
}

// size is about the memory that an entry's input takes.
func (e *Entry) size() int {
	const emptyCell = 16
	size := len(e.merged.Input.Data)
	for _, cells := range [...][]string{e.merged.Input.Cells, e.typed} {
		for _, cell := range cells {
			size += emptyCell + len(cell)
		}
	}
	return size
}

func (c *check) joinStored(ctx context.Context, batch []*Entry) error {
	if c.database == nil || len(batch) == 0 {
		return nil
	}
	keys, entries := make([]record.Key, len(batch)), make(map[record.Key]*Entry, len(batch))
	for i, e := range batch {
		keys[i], entries[e.key] = e.key, e
	}
	rows, err := c.database.Records(ctx, keys)
	for _, stored := range rows {
		if e := entries[stored.Key]; e != nil {
			e.Join(stored)
		}
	}
	return err
}

// judgeAside judges a feed that bears on others, and keeps its records for later.
func (c *check) judgeAside(ctx context.Context, feed *Feed) error {
	numbers := make([]number, 0, feed.Messages)
	c.records = slices.Grow(c.records, feed.Messages)
	err := c.eachBatch(ctx, feed, Reading{}, func(batch []*Entry) error {
		for _, e := range batch {
			if err := c.putInputAside(e); err != nil {
				return err
			}
			numbers = append(numbers, e.number)
		}
		return c.judge(ctx, batch)
	})
	c.numbers[feed] = numbers
	return err
}

func (c *check) report(ctx context.Context, feed *Feed) error {
	if feed.bearsOnOthers() {
		var row worksheet.Row
		for _, n := range c.numbers[feed] {
			if err := c.fetchOutcomes(n, &row, feed.Report); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	needsIDs := feed.MayRepeat || c.database != nil || slices.ContainsFunc(feed.Sheets, (*worksheet.Worksheet).JudgesID)
	return c.eachBatch(ctx, feed, Reading{Anonymous: c.Anonymous && !needsIDs, Reporting: true}, func(batch []*Entry) error {
		return c.inParts(ctx, batch, func(part []*Entry) error {
			for _, e := range part {
				for _, row := range c.book.reported(e) {
					if err := feed.Report(e.typed, row); err != nil {
						return err
					}
				}
			}
			return nil
		})
	})
}

// reported returns the rows by which a check tells of a judged record.
func (b *Book) reported(e *Entry) []*worksheet.Row {
	if e.deleted {
		return []*worksheet.Row{b.unevaluatedRow(e, worksheet.Deleted)}
	}
	return e.rows
}
