package draft_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/web/draft"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/stream"
)

func TestOnlyAnOwnersOldestDraftsMakeWay(t *testing.T) {
	client, err := stream.Connect(natstest.Start(t).URL(), stream.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	put := func(owner string) (get func() error) {
		shelf, err := draft.Open(t.Context(), client, owner)
		if err != nil {
			t.Fatal(err)
		}
		id, err := shelf.Put(t.Context(), "é.csv", strings.NewReader(owner), int64(len(owner)))
		if err != nil {
			t.Fatal(err)
		}
		return func() error {
			var content strings.Builder
			name, _, err := shelf.Get(t.Context(), id, &content)
			if err == nil && (name != "é.csv" || content.String() != owner) {
				t.Errorf("%s got %q from %q", owner, content.String(), name)
			}
			return err
		}
	}
	others, oldest, next := put("other"), put("lab"), put("lab")
	for range 49 {
		put("lab")
	}
	if err := oldest(); !errors.Is(err, draft.ErrGone) {
		t.Errorf("the oldest of 51 drafts gives %v", err)
	}
	if err := errors.Join(others(), next()); err != nil {
		t.Error(err)
	}
}
