package sink

import (
	"context"
	_ "embed" // for the queries
	"fmt"
	"math"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/internal/listing"
)

var (
	//go:embed queries/listed_before.sql
	listedBeforeSQL string
	//go:embed queries/listed_groups.sql
	listedGroupsSQL string
	//go:embed queries/unlist.sql
	unlistSQL string
)

// Before returns, for each place, the listing that stands just before it in its
// group, or the zero Listing. Call it after Lock.
func (tx *Tx) Before(ctx context.Context, places []listing.Place) ([]listing.Listing, error) {
	return queryBefore(ctx, tx.conn, places, tx.listingBytes)
}

// Groups returns at most limit listings of each group. Call it after Lock.
func (tx *Tx) Groups(ctx context.Context, groups []listing.Group, limit int) ([]listing.Listing, error) {
	return queryGroups(ctx, tx.conn, groups, limit, tx.listingBytes)
}

// LimitListings has Before and Groups return ErrTooMuch past so many bytes.
func (tx *Tx) LimitListings(maxBytes int) { tx.listingBytes = maxBytes }

// Before is Tx.Before within the snapshot.
func (s *Snapshot) Before(ctx context.Context, places []listing.Place) ([]listing.Listing, error) {
	return queryBefore(ctx, s.tx, places, math.MaxInt)
}

// Groups is Tx.Groups within the snapshot.
func (s *Snapshot) Groups(ctx context.Context, groups []listing.Group, limit int) ([]listing.Listing, error) {
	return queryGroups(ctx, s.tx, groups, limit, math.MaxInt)
}

func queryBefore(ctx context.Context, q querier, places []listing.Place, maxBytes int) ([]listing.Listing, error) {
	found, c := make([]listing.Listing, len(places)), columnsOf(places)
	rows, _ := q.Query(ctx, listedBeforeSQL, c.groups, c.starts, c.positions, c.rows)
	err := eachListing(rows, maxBytes, func(asked int, l listing.Listing) {
		l.Group = places[asked].Group
		found[asked] = l
	})
	return found, err
}

func queryGroups(ctx context.Context, q querier, groups []listing.Group, limit, maxBytes int) (found []listing.Listing, err error) {
	keys := make([]Key, len(groups))
	for i, group := range groups {
		keys[i] = group
	}
	rows, _ := q.Query(ctx, listedGroupsSQL, uuids(keys), limit)
	err = eachListing(rows, maxBytes, func(asked int, l listing.Listing) {
		l.Group = groups[asked]
		found = append(found, l)
	})
	return found, err
}

// eachListing visits listings without their groups, each with the index of what was asked.
func eachListing(rows pgx.Rows, maxBytes int, visit func(asked int, l listing.Listing)) error {
	// A listing is held in two slices, and its value in a third.
	const listingBytes = 200
	var (
		ordinal int64
		l       listing.Listing
		content pgtype.DriverBytes
	)
	_, err := pgx.ForEachRow(rows, []any{&ordinal, &l.Start, &l.Position, &l.Row, &content}, func() error {
		if maxBytes -= listingBytes + len(content); maxBytes < 0 {
			return ErrTooMuch
		}
		l.Content = string(content)
		visit(int(ordinal-1), l)
		return nil
	})
	if err != nil {
		return fmt.Errorf("read other rows: %w", err)
	}
	return nil
}

// placeColumns is a list of places as Postgres takes it.
type placeColumns struct {
	groups                  pgtype.FlatArray[pgtype.UUID]
	starts, positions, rows []int64
}

func columnsOf(places []listing.Place) placeColumns {
	n := len(places)
	c := placeColumns{make(pgtype.FlatArray[pgtype.UUID], n), make([]int64, n), make([]int64, n), make([]int64, n)}
	for i, p := range places {
		c.groups[i], c.starts[i], c.positions[i], c.rows[i] = pgtype.UUID{Bytes: p.Group, Valid: true}, p.Start, p.Position, p.Row
	}
	return c
}

func queueUnlist(batch *pgx.Batch, places []listing.Place) {
	if len(places) > 0 {
		c := columnsOf(places)
		batch.Queue(unlistSQL, c.groups, c.starts, c.positions, c.rows)
	}
}

const listingTarget = "nicl.listing (grp, start, position, row_number, content)"

func writeListing(w *copyWriter, l listing.Listing) {
	w.row(5)
	w.bytes(l.Group[:])
	w.bigint(l.Start, l.Position, l.Row)
	w.text(l.Content)
}
