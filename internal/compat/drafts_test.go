package compat

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/web/draft"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/stream"
)

func TestDraftNames(t *testing.T) {
	ctx := t.Context()
	client, err := stream.Connect(natstest.Start(t).URL(), stream.Config{})
	must(t, err)
	defer client.Close()
	shelf, err := draft.Open(ctx, client, "soil-lab")
	must(t, err)
	id, err := shelf.Put(ctx, "cores.csv", strings.NewReader("a"), 1)
	must(t, err)

	bucket, err := client.JetStream().ObjectStore(ctx, "NICL_DRAFTS")
	must(t, err)
	objects, err := bucket.List(ctx)
	must(t, err)
	var got lines
	for _, object := range objects {
		got.addf("%s %s", strings.Replace(object.Name, id, "ID", 1), object.Description)
	}
	checkPinned(t, "testdata/keys/drafts.txt", got)
}
