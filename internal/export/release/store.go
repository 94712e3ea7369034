package release

import (
	"archive/zip"
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/pipeline/stream"
)

const (
	fetchTime = time.Hour
	listTime  = 20 * time.Second
)

var (
	// ErrNotFound says that no release has a name.
	ErrNotFound = errors.New("no such release")
	// ErrTaken says that someone else has just made a release of the same name.
	ErrTaken = errors.New("another release of this name was made meanwhile")
)

// A Package is a release's zip, in a temporary file. It must be closed.
type Package struct {
	*Release
	file  *spill.File
	files *zip.Reader
}

// newPackage has fill write the zip of a release.
func newPackage(r *Release, fill func(io.Writer) error) (*Package, error) {
	file, err := spill.NewFile()
	if err != nil {
		return nil, err
	}
	p, out := &Package{Release: r, file: file}, bufio.NewWriterSize(file, 64<<10)
	if err = cmp.Or(fill(out), out.Flush()); err == nil {
		p.files, err = zip.NewReader(file, r.Bytes)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return p, nil
}

// Build makes the package of a release that has its name, product and time, and fills in the rest.
func Build(r *Release, contents Contents) (*Package, error) {
	return newPackage(r, func(w io.Writer) error { return build(w, r, contents) })
}

// Zip returns a reader of the package's bytes.
func (p *Package) Zip() *io.SectionReader { return io.NewSectionReader(p.file, 0, p.Bytes) }

// WriteReport writes the package's quality report.
func (p *Package) WriteReport(w io.Writer) error { return copyEntry(w, p.files, reportPath) }

// Close removes the temporary file.
func (p *Package) Close() error { return p.file.Close() }

// Keep stores a package for good, or returns ErrTaken. The zip is stored under its
// hash, and read back. Only then is the name claimed, in one step that can succeed
// only once. So a release that is listed is whole, and nothing ever replaces it.
func Keep(ctx context.Context, client *stream.Client, p *Package) error {
	entry, err := json.Marshal(p.Release)
	if err != nil {
		return err
	}
	catalog, packages, err := client.Releases(ctx, true)
	if err != nil {
		return err
	}
	if _, err := packages.Put(ctx, jetstream.ObjectMeta{Name: p.SHA256, Description: "Release " + p.Name}, p.Zip()); err != nil {
		return fmt.Errorf("store the package of %d bytes in NICL_PACKAGES: %w", p.Bytes, errors.Join(err, client.Denied()))
	}
	if err := Copy(ctx, io.Discard, client, p.Release); err != nil {
		return err
	}
	if _, err = catalog.Create(ctx, p.Name, entry); err == nil {
		return nil
	} else if !errors.Is(err, jetstream.ErrKeyExists) {
		return fmt.Errorf("list the release: %w", errors.Join(err, client.Denied()))
	}
	if winner, err := Find(ctx, client, p.Name); err == nil && winner.SHA256 != p.SHA256 {
		_ = packages.Delete(ctx, p.SHA256) // If it stays, it only takes room.
	}
	return ErrTaken
}

// Find returns the release with a name, or ErrNotFound.
func Find(ctx context.Context, client *stream.Client, name string) (*Release, error) {
	all, err := List(ctx, client)
	if at := slices.IndexFunc(all, func(r *Release) bool { return r.Name == name }); at >= 0 {
		return all[at], nil
	}
	return nil, cmp.Or(err, ErrNotFound)
}

// List returns the releases, in the order in which they were made.
func List(ctx context.Context, client *stream.Client) ([]*Release, error) {
	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()
	catalog, _, err := client.Releases(ctx, false)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	watcher, err := catalog.WatchAll(ctx, jetstream.IgnoreDeletes())
	if err != nil {
		return nil, fmt.Errorf("list the releases: %w", err)
	}
	defer watcher.Stop() //nolint:errcheck // An idle watch ends by itself.
	var all []*Release
	for entry := range watcher.Updates() {
		if entry == nil { // It follows the last that was stored.
			return all, nil
		}
		all = append(all, new(Release))
		if err := json.Unmarshal(entry.Value(), all[len(all)-1]); err != nil {
			return nil, fmt.Errorf("read release %s: %w", entry.Key(), err)
		}
	}
	return nil, fmt.Errorf("list the releases: %w", cmp.Or(ctx.Err(), io.ErrUnexpectedEOF))
}

// Fetch returns a release's package.
func Fetch(ctx context.Context, client *stream.Client, r *Release) (*Package, error) {
	return newPackage(r, func(w io.Writer) error { return Copy(ctx, w, client, r) })
}

// Copy writes a release's zip, and fails at its end unless it had the release's checksum.
func Copy(ctx context.Context, w io.Writer, client *stream.Client, r *Release) error {
	ctx, cancel := context.WithTimeout(ctx, fetchTime)
	defer cancel()
	_, packages, err := client.Releases(ctx, false)
	if err != nil {
		return err
	}
	whole := newMeter(w)
	object, err := packages.Get(ctx, r.SHA256)
	if err == nil {
		defer object.Close()
		_, err = io.Copy(whole, object)
	}
	if err == nil && whole.sum() != r.SHA256 {
		err = errors.New("what is stored does not have its checksum")
	}
	if err != nil {
		return fmt.Errorf("fetch release %s: %w", r.Name, err)
	}
	return nil
}
