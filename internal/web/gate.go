package web

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/web/access"
)

// A gate lets a few requests through at a time. Each viewer has a queue of its
// own, so that one lab, however much it asks, can't shut out the rest.
type gate struct {
	each int    // the places that one viewer may have
	all  places // nil if only the number of viewers bounds the total

	mutex   sync.Mutex
	viewers map[access.Viewer]places
}

type places chan struct{}

const gatePatience = 2 * time.Minute

func newGate(each int, all places) *gate {
	return &gate{each: each, all: all, viewers: map[access.Viewer]places{}}
}

// enter waits for a place. Leaving twice does no harm.
func (g *gate) enter(r *request) (leave func(), err error) {
	ctx, cancel := context.WithTimeoutCause(r.Context(), gatePatience,
		refuse(http.StatusServiceUnavailable, "The server is busy with other files. Try again in a minute."))
	defer cancel()
	own := g.placesOf(*r.viewer)
	if err := own.take(ctx); err != nil {
		return nil, err
	}
	if err := g.all.take(ctx); err != nil {
		own.free()
		return nil, err
	}
	return sync.OnceFunc(func() {
		g.all.free()
		own.free()
	}), nil
}

func (g *gate) placesOf(viewer access.Viewer) places {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.viewers[viewer] == nil {
		g.viewers[viewer] = make(places, g.each)
	}
	return g.viewers[viewer]
}

func (p places) take(ctx context.Context) error {
	if p == nil {
		return nil
	}
	select {
	case p <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (p places) free() {
	if p != nil {
		<-p
	}
}
