package feedback

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// crews edit records at random, and remember what they last typed.
type crews struct {
	*fixture
	mu      sync.Mutex
	random  *rand.Rand
	left    int            // edits
	depths  map[string]int // by record
	cores   map[string]int
	collide map[string]bool // the records edited between our look and our write
}

func (c *crews) maybeEdit(id string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, isRecord := c.depths[id]; !isRecord || c.left == 0 || c.random.IntN(3) > 0 {
		return false
	}
	c.left--
	c.depths[id], c.cores[id] = 1+c.random.IntN(18), c.cores[id]+1
	var cores []string
	for i := range c.cores[id] {
		cores = append(cores, fmt.Sprintf(`{"id":"c%d","form_values":{"b001":"1"}}`, i))
	}
	c.fulcrum.Edit(id, fmt.Sprintf(`{"a001":"%d","b000":[%s]}`, c.depths[id], strings.Join(cores, ",")))
	return true
}

func (c *crews) busy() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.left > 0
}

// intercept edits just before and just after the calls about a record.
func (c *crews) intercept(_ int, w http.ResponseWriter, r *http.Request) bool {
	id := strings.TrimSuffix(path.Base(r.URL.Path), ".json")
	if c.maybeEdit(id) && r.Method == http.MethodPatch {
		c.mu.Lock()
		c.collide[id] = true
		c.mu.Unlock()
	}
	c.fulcrum.Answer(w, r)
	c.maybeEdit(id)
	return true
}

// checkEdits looks for each record's last edit in Fulcrum, in Postgres and in its verdict.
func (c *crews) checkEdits() {
	stored := valuesIn(c.Stack)
	for id, depth := range c.depths {
		if depth < 10 {
			c.wantText(id, "LOADED", "")
		} else {
			c.wantText(id, "PARSE_FAIL", fmt.Sprintf("depth is %d; it must be less than 10", depth))
		}
		if c.fulcrum.Value(id, "a001") != strconv.Itoa(depth) || strings.Count(c.fulcrum.Value(id, "b000"), "b001") != c.cores[id] {
			c.t.Errorf("Fulcrum has %s; the crew typed depth %d and %d cores", c.fulcrum.Record(id).JSON, depth, c.cores[id])
		}
		if got := stored["plots "+id]; strings.Contains(got, fmt.Sprintf(`"depth": %d,`, depth)) != (depth < 10) {
			c.t.Errorf("Postgres has %q for %s; the crew typed depth %d", got, id, depth)
		}
		if last := fmt.Sprintf("cores %s/c%d", id, c.cores[id]-1); c.cores[id] > 0 && stored[last] == "" {
			c.t.Errorf("Postgres lacks %s", last)
		}
		if c.collide[id] && !strings.Contains(c.log.String(), `was kept" form=f record=`+id) {
			c.t.Errorf("the log does not name %s", id)
		}
	}
}

func TestCrewsEditingAtRandomMomentsLoseNoEdit(t *testing.T) {
	for seed := range uint64(2) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			f := newFixture(t)
			c := &crews{
				fixture: f, random: rand.New(rand.NewPCG(seed, 19)), left: 40,
				depths: map[string]int{}, cores: map[string]int{}, collide: map[string]bool{},
			}
			ids := []string{"r0", "r1", "r2", "r3", "r4", "r5"}
			for _, id := range ids {
				f.put(id, 1, `{"a001":"1"}`)
				c.depths[id] = 1
			}
			f.fulcrum.Intercept(c.intercept)
			for settled := false; !settled; {
				for _, id := range ids {
					c.maybeEdit(id)
				}
				f.sync()
				summary, err := f.writer().Once(t.Context())
				if err != nil && summary.Collided == 0 {
					t.Fatal(err)
				}
				settled = !c.busy() && summary == Summary{}
			}
			f.sync()
			if len(c.collide) == 0 {
				t.Error("no edit met a write")
			}

			c.checkEdits()
			f.wantIdle()
		})
	}
}
