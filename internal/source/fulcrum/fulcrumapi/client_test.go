package fulcrumapi

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi/fulcrumtest"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

var epoch = time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)

func second(n int) time.Time { return epoch.Add(time.Duration(n) * time.Second) }

func newClient(t *testing.T, url string) *Client {
	t.Helper()
	client, err := New(Config{URL: url, Token: fulcrumtest.Token, CallsPerHour: 1e9, FirstPause: time.Microsecond, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	return client
}

// versions walks form "f", and returns the newest version shown of each record.
func versions(ctx context.Context, client *Client, pageSize int) (map[string]int64, error) {
	got := map[string]int64{}
	err := client.Walk(ctx, "f", time.Time{}, pageSize, func(records []fulcrum.Record, _ time.Time) error {
		for _, record := range records {
			if record.Version == got[record.ID] {
				return fmt.Errorf("%s is shown twice", record.ID)
			}
			got[record.ID] = max(got[record.ID], record.Version)
		}
		return nil
	})
	return got, err
}

func TestWalkMissesNothingWhileRecordsChange(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		server := fulcrumtest.Start(t)
		server.Inclusive, server.MaxPageSize = seed%2 == 0, 1+random.IntN(6)
		want := map[string]int64{}
		total, seconds := 1+random.IntN(40), 1+random.IntN(12) // few seconds: many pages share one
		for i := range total {
			want[fmt.Sprint("r", i)] = 1
			server.Put("f", fmt.Sprint("r", i), 1, second(random.IntN(seconds)), "{}")
		}
		server.Put("other", "stranger", 1, epoch, "{}")
		server.Intercept(func(call int, _ http.ResponseWriter, _ *http.Request) bool {
			// An edit during a backward pass, after the last page was read, is the next walk's.
			if id := fmt.Sprint("r", random.IntN(total)); want[id] > 0 && call < 25 {
				if want[id]++; random.IntN(3) == 0 {
					server.Delete(id)
					delete(want, id)
				} else {
					server.Put("f", id, int(want[id]), second(100+call/4), "{}")
				}
			}
			return false
		})

		got, client := map[string]int64{}, newClient(t, server.URL)
		var cursor time.Time
		for range 2 {
			err := client.Walk(t.Context(), "f", cursor, 100, func(records []fulcrum.Record, through time.Time) error {
				for _, record := range records {
					got[record.ID] = max(got[record.ID], record.Version)
				}
				cursor = through
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
			server.Intercept(nil)
		}
		for id, version := range want {
			if got[id] != version {
				t.Errorf("seed %d: %s is at version %d, want %d", seed, id, got[id], version)
			}
		}
		if got["stranger"] != 0 {
			t.Error("another form's record was shown")
		}
	}
}

func TestWalkSurvivesFailuresAndEmptyPages(t *testing.T) {
	server := fulcrumtest.Start(t)
	for i := range 10 {
		server.Put("f", fmt.Sprint("r", i), 1, second(i), "{}")
	}
	server.Intercept(func(call int, w http.ResponseWriter, _ *http.Request) bool {
		switch call {
		case 1:
			w.WriteHeader(http.StatusTooManyRequests)
		case 3:
			w.WriteHeader(http.StatusBadGateway)
		case 4:
			fmt.Fprint(w, `{"records":[{"id":`)
		case 5:
			fmt.Fprint(w, `{"records":[],"current_page":1,"total_pages":3}`)
		case 8:
			panic(http.ErrAbortHandler)
		default:
			return false
		}
		return true
	})
	if got, err := versions(t.Context(), newClient(t, server.URL+"/api/v2/"), 3); err != nil || len(got) != 10 {
		t.Errorf("got %v, error %v", got, err)
	}
}

func TestWalkOfAnEmptyFormTakesOneCall(t *testing.T) {
	server := fulcrumtest.Start(t)
	if got, err := versions(t.Context(), newClient(t, server.URL), 3); err != nil || len(got) != 0 || server.Calls() != 1 {
		t.Errorf("got %v in %d calls, error %v", got, server.Calls(), err)
	}
}

func TestRefusals(t *testing.T) {
	const record = `{"id":"r%d","version":1,"updated_at":"2024-01-0%[1]dT00:00:00Z"}`
	for _, c := range []struct {
		status, calls int
		body, want    string
	}{
		{401, 1, "", "check the API token"},
		{402, 1, "", "plan"},
		{404, 1, "", "not found"},
		{422, 1, "", "422"},
		{302, 1, "", "redirects are not followed"},
		{503, maxFailures, "", "503"},
		{200, maxFailures, "<html>", "not whole JSON"},
		{200, 1, `{"error":"x"}`, `no "records"`},
		{200, 1, `{"records":[{"id":"a"}]}`, "no updated_at"},
		{200, 1, `{"records":[` + fmt.Sprintf(record, 2) + "," + fmt.Sprintf(record, 1) + `]}`, "not in order"},
		{200, 3, `{"current_page":1,"records":[` + fmt.Sprintf(record, 1) + `]}`, "sent page 1 instead"},
	} {
		server := fulcrumtest.Start(t)
		server.Intercept(func(_ int, w http.ResponseWriter, _ *http.Request) bool {
			w.Header().Set("Location", server.URL+"/elsewhere")
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.body)
			return true
		})
		_, err := versions(t.Context(), newClient(t, server.URL), 1)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), fulcrumtest.Token) || server.Calls() != c.calls {
			t.Errorf("%d %s: error %v after %d calls, want %q after %d", c.status, c.body, err, server.Calls(), c.want, c.calls)
		}
	}
}

func TestRetryAfterIsRespected(t *testing.T) {
	for _, after := range []string{"600", time.Now().Add(10 * time.Minute).UTC().Format(http.TimeFormat)} {
		server := fulcrumtest.Start(t)
		server.Intercept(func(_ int, w http.ResponseWriter, _ *http.Request) bool {
			w.Header().Set("Retry-After", after)
			w.WriteHeader(http.StatusTooManyRequests)
			return true
		})
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		_, err := newClient(t, server.URL).Record(ctx, "r")
		if cancel(); err == nil || server.Calls() != 1 {
			t.Errorf("Retry-After %s: %d calls within a minute, error %v", after, server.Calls(), err)
		}
	}
}

func TestNoHourExceedsTheRate(t *testing.T) {
	server := fulcrumtest.Start(t)
	config := Config{URL: server.URL, Token: fulcrumtest.Token, CallsPerHour: 5000}
	client, _ := New(config)
	calls := 0
	for at := range 36000 {
		for client.limiter.AllowN(epoch.Add(time.Duration(at)*100*time.Millisecond), 1) {
			calls++
		}
	}
	if calls > 5000 || calls < 4990 {
		t.Errorf("%d calls in an hour", calls)
	}

	config.CallsPerHour = 2
	client, _ = New(config)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	_, first := client.Record(ctx, "r")
	if _, err := client.Record(ctx, "r"); !errors.Is(first, ErrNotFound) || !strings.Contains(err.Error(), "rate limit") || server.Calls() != 1 {
		t.Errorf("%d calls, errors %v and %v", server.Calls(), first, err)
	}
}

func TestAnIDIsNeverAPath(t *testing.T) {
	server := fulcrumtest.Start(t)
	if _, _, err := newClient(t, server.URL).Form(t.Context(), "../records/r"); err == nil || server.Calls() != 0 {
		t.Errorf("%d calls, error %v", server.Calls(), err)
	}
}
