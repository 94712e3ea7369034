// Package draft keeps a file between its check and its submission. Drafts are in
// a JetStream object store, so that any instance can take the next request. They
// are no part of the input stream, and expire by themselves.
package draft

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// Lifetime is how long a draft can be read.
const Lifetime = 4 * time.Hour

const (
	bucketName = "NICL_DRAFTS"
	// The store drops an object chunk by chunk, so it must outlast every reader.
	retention = Lifetime + time.Hour

	// An owner's oldest drafts make way for a new one, so that nobody can fill the broker.
	bytesPerOwner  = 512 << 20
	draftsPerOwner = 50
)

// ErrGone says that a draft has expired, is someone else's, or never was.
var ErrGone = errors.New("no such draft")

// A Shelf is one owner's drafts.
type Shelf struct {
	bucket jetstream.ObjectStore
	prefix string
}

// Open returns an owner's shelf, and creates the store if need be.
func Open(ctx context.Context, client *stream.Client, owner string) (*Shelf, error) {
	bucket, err := client.JetStream().ObjectStore(ctx, bucketName)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		bucket, err = create(ctx, client)
	}
	if err != nil {
		return nil, fmt.Errorf("open the drafts: %w", err)
	}
	return &Shelf{bucket, fmt.Sprintf("%x/", sha256.Sum256([]byte(owner)))}, nil
}

func create(ctx context.Context, client *stream.Client) (jetstream.ObjectStore, error) {
	if err := client.Ensure(ctx); err != nil {
		return nil, err
	}
	inputs, err := client.JetStream().Stream(ctx, stream.Inputs)
	if err != nil {
		return nil, err
	}
	return client.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
		Bucket: bucketName, Description: "Files that were checked on the upload page",
		TTL: retention, Replicas: inputs.CachedInfo().Config.Replicas,
	})
}

// Put stores a file, and returns its ID.
func (s *Shelf) Put(ctx context.Context, fileName string, content io.ReaderAt, size int64) (string, error) {
	if err := s.makeRoom(ctx, uint64(size)); err != nil {
		return "", fmt.Errorf("make room for a draft: %w", err)
	}
	id := rand.Text()
	meta := jetstream.ObjectMeta{Name: s.prefix + id, Description: fileName}
	if _, err := s.bucket.Put(ctx, meta, io.NewSectionReader(content, 0, size)); err != nil {
		return "", fmt.Errorf("store a draft: %w", err)
	}
	return id, nil
}

func (s *Shelf) makeRoom(ctx context.Context, needed uint64) error {
	drafts, err := s.bucket.List(ctx)
	if err != nil && !errors.Is(err, jetstream.ErrNoObjectsFound) {
		return err
	}
	drafts = slices.DeleteFunc(drafts, func(d *jetstream.ObjectInfo) bool { return !strings.HasPrefix(d.Name, s.prefix) })
	slices.SortFunc(drafts, func(a, b *jetstream.ObjectInfo) int { return b.ModTime.Compare(a.ModTime) })
	for i, d := range drafts {
		if needed += d.Size; needed <= bytesPerOwner && i+1 < draftsPerOwner {
			continue
		}
		for _, name := range []string{d.Name, editsOf(d.Name)} {
			if err := s.bucket.Delete(ctx, name); err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
				return err
			}
		}
	}
	return nil
}

// Get copies a draft to w, and checks its digest. It may return ErrGone.
func (s *Shelf) Get(ctx context.Context, id string, w io.Writer) (fileName string, size int64, err error) {
	const longestID = 64
	if len(id) > longestID {
		return "", 0, ErrGone
	}
	info, err := s.bucket.GetInfo(ctx, s.prefix+id)
	if errors.Is(err, jetstream.ErrObjectNotFound) || err == nil && time.Since(info.ModTime) > Lifetime {
		return "", 0, ErrGone
	}
	var object jetstream.ObjectResult
	if err == nil {
		object, err = s.bucket.Get(ctx, info.Name)
	}
	if err == nil {
		defer object.Close()
		size, err = io.Copy(w, object)
	}
	if err != nil {
		return "", 0, fmt.Errorf("fetch a draft: %w", err)
	}
	return info.Description, size, nil
}
