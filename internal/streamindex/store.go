package streamindex

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// keyPrefix starts the keys of this format of index.
const keyPrefix = "index1."

// sizes tune an index. One that was written with other sizes is read all the same.
type sizes struct {
	// tail is how many sequences a tail must span to be worth adding.
	tail uint64
	// gap is how many sequences are read through rather than skipped, since each read costs a few requests.
	gap uint64
	// page is the usual number of entries in a page, and volume about the most that are held in memory.
	page, volume int
	// run is how many messages a sender stores before it learns their sequences.
	run int
	// allowance is how many messages a sender may read, however few it sends.
	allowance int
}

var usualSizes = sizes{tail: 512, gap: 128, page: 2048, volume: 1 << 19, run: 32_000, allowance: 2048}

// A directory lists the volumes of an index. The zero directory covers nothing.
type directory struct {
	// Through is the last message that is covered, and Stored when the stream stored it.
	Through uint64    `json:"through"`
	Stored  time.Time `json:"stored"`
	Volumes []volume  `json:"volumes"`

	revision uint64
}

// A store reads and writes one table's index.
type store struct {
	client *stream.Client
	table  stream.Range
	sizes  sizes
	key    string

	bucket jetstream.KeyValue
	inputs jetstream.Stream
	// reconnects is the connection's count when the store was opened.
	reconnects uint64
}

func newStore(client *stream.Client, product, table string, sizes sizes) *store {
	hash := sha256.Sum256([]byte(stream.InputSubject(product, table)))
	return &store{
		client: client, table: stream.Range{Product: product, Table: table, HeadersOnly: true},
		sizes: sizes, key: fmt.Sprintf("%s%x", keyPrefix, hash[:20]),
	}
}

// open finds the bucket and the stream, and returns the directory.
func (s *store) open(ctx context.Context) (_ directory, err error) {
	js := s.client.JetStream()
	s.reconnects = js.Conn().Stats().Reconnects
	if s.bucket, err = s.client.Uploads(ctx); err != nil {
		return directory{}, err
	}
	if s.inputs, err = js.Stream(ctx, stream.Inputs); err != nil {
		return directory{}, err
	}
	return s.read(ctx)
}

// read returns the directory. It covers nothing unless it is that of the stream as it is now.
func (s *store) read(ctx context.Context) (directory, error) {
	stored, err := s.bucket.Get(ctx, s.key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return directory{}, nil
	}
	if err != nil {
		return directory{}, err
	}
	d := directory{revision: stored.Revision()}
	none := d
	if readable := json.Unmarshal(stored.Value(), &d) == nil; !readable || d.Through == 0 {
		return none, nil
	}
	if at, err := s.storedAt(ctx, d.Through); err != nil || at.IsZero() || !at.Equal(d.Stored) {
		return none, err
	}
	return d, nil
}

// storedAt returns when the stream stored a message, or the zero time if it does not have it.
func (s *store) storedAt(ctx context.Context, sequence uint64) (time.Time, error) {
	msg, err := s.inputs.GetMsg(ctx, sequence)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return time.Time{}, nil
	}
	if err != nil {
		return time.Time{}, err
	}
	return msg.Time, nil
}

// write stores a directory over the revision that it was read at, and removes the pages that it does not list.
func (s *store) write(ctx context.Context, d directory) error {
	value, err := json.Marshal(d)
	if err != nil {
		return err
	}
	// The pages are listed first. Whoever is still writing some of them read an
	// older directory than this one, and so can no longer store theirs.
	prefix := "$KV." + s.bucket.Bucket() + "." + s.key + "."
	backing, err := s.backing(ctx)
	if err != nil {
		return err
	}
	info, err := backing.Info(ctx, jetstream.WithSubjectFilter(prefix+">"))
	if err != nil {
		return err
	}
	if d.revision == 0 {
		_, err = s.bucket.Create(ctx, s.key, value)
	} else {
		_, err = s.bucket.Update(ctx, s.key, value, d.revision)
	}
	if err != nil {
		return err
	}
	unlisted := map[string]bool{}
	for subject := range info.State.Subjects {
		name, _, _ := strings.Cut(strings.TrimPrefix(subject, prefix), ".")
		unlisted[name] = true
	}
	for _, v := range d.Volumes {
		delete(unlisted, v.Name)
	}
	for name := range unlisted {
		// Deleting a key would leave a message in its place for ever.
		if err := backing.Purge(ctx, jetstream.WithPurgeSubject(prefix+name+".*")); err != nil {
			return err
		}
	}
	return nil
}

// backing returns the stream that holds the bucket.
func (s *store) backing(ctx context.Context) (jetstream.Stream, error) {
	return s.client.JetStream().Stream(ctx, "KV_"+s.bucket.Bucket())
}

// hasRoom keeps the indexes from filling a bucket with a limit, in which no upload could then be registered.
func (s *store) hasRoom(ctx context.Context, entries int) (bool, error) {
	const entryBytes = 12
	backing, err := s.backing(ctx)
	if err != nil {
		return false, err
	}
	info := backing.CachedInfo()
	return info.Config.MaxBytes <= 0 || int64(info.State.Bytes)+int64(entries)*entryBytes <= info.Config.MaxBytes/2, nil
}

var (
	errInterrupted = errors.New("the stream or the index may have been restored meanwhile")
	errNoRoom      = errors.New("it would take its bucket past half of its max_bytes; raise that limit")
)

// extend adds the entries of the messages after one sequence and through another.
func (s *store) extend(ctx context.Context, after, through uint64, entries []entry) error {
	d, err := s.read(ctx)
	if err != nil || d.Through >= through {
		return err
	}
	stored, err := s.storedAt(ctx, through)
	if err != nil {
		return err
	}
	if reconnected := s.client.JetStream().Conn().Stats().Reconnects != s.reconnects; reconnected || stored.IsZero() || d.Through < after {
		return errInterrupted
	}
	oldest, err := s.inputs.GetMsg(ctx, 1, jetstream.WithGetMsgSubject(stream.InputSubject(s.table.Product, s.table.Table)))
	if err != nil {
		return err
	}
	d.Volumes = slices.DeleteFunc(d.Volumes, func(v volume) bool { return v.Last < oldest.Sequence })
	entries, kept, err := s.absorb(ctx, compact(entries), d.Volumes)
	if errors.Is(err, errDamaged) {
		return errors.Join(err, s.write(ctx, directory{revision: d.revision}))
	}
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e entry) bool { return e.Last < oldest.Sequence })
	if len(entries) == 0 {
		return errInterrupted
	}
	room, err := s.hasRoom(ctx, len(entries))
	if err != nil {
		return err
	}
	if !room { // Dropping the volumes of removed messages may make some for the next time.
		return errors.Join(errNoRoom, s.write(ctx, d))
	}
	added, err := s.writeVolume(ctx, entries)
	if err != nil {
		return err
	}
	kept = append(kept, added)
	d.Through, d.Stored, d.Volumes = through, stored, kept
	return s.write(ctx, d)
}

// absorb merges into compacted entries the newest volumes, while those are not much larger. It returns the others.
func (s *store) absorb(ctx context.Context, entries []entry, volumes []volume) (_ []entry, _ []volume, err error) {
	const muchLarger = 4
	own := len(entries)
	for ; len(volumes) > 0; volumes = volumes[:len(volumes)-1] {
		newest := volumes[len(volumes)-1]
		if newest.Entries > max(muchLarger*len(entries), s.sizes.page) || newest.Entries+len(entries) > s.sizes.volume {
			break
		}
		if entries, err = s.appendVolume(ctx, entries, newest); err != nil {
			return nil, nil, err
		}
	}
	if len(entries) > own {
		entries = compact(entries)
	}
	return entries, volumes, nil
}

// note logs trouble with the index. Only a lack of room is more than the work of a rival or an outage.
func (s *store) note(ctx context.Context, err error) {
	level := slog.LevelDebug
	if errors.Is(err, errNoRoom) {
		level = slog.LevelWarn
	}
	slog.Log(ctx, level, "going on without the table's index", "table", s.table.Table, "error", err)
}
