package stream_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

func connect(t *testing.T, options localnats.Options) *stream.Client {
	t.Helper()
	client, err := stream.Connect(natstest.StartWith(t, options).URL(), stream.Config{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func roundTrip(t *testing.T, client *stream.Client, sent []stream.Message) {
	t.Helper()
	last, err := client.Send(t.Context(), sent...)
	if err != nil {
		t.Fatal(err)
	}
	var got []stream.Message
	if err := client.Scan(t.Context(), stream.Range{Product: "P", Table: "t"}, func(m *stream.Message) error {
		got = append(got, *m)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(sent, got, cmpopts.IgnoreFields(worksheet.Input{}, "Position", "Received"), cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("sent (-) and read (+) differ:\n%s", diff)
	}
	if end := got[len(got)-1].Input.Position; end != last {
		t.Errorf("Send gave sequence %d; the last message has %d", last, end)
	}
}

func TestTextSurvivesHeaders(t *testing.T) {
	roundTrip(t, connect(t, localnats.Options{}), []stream.Message{
		{Product: "P", Table: "t", Input: worksheet.Input{
			ID: " a\r\nNicl-Kind: delete", Lab: "Læb 50%25 ", Upload: "ü+\t.csv", Line: 7, Data: []byte("{}"),
		}},
		{Product: "P", Table: "t", Kind: stream.Delete, Input: worksheet.Input{Format: worksheet.Fulcrum, ID: "r", Version: 3}},
		{Product: "P", Table: "t", Kind: stream.Replace, Through: 1 << 55, Input: worksheet.Input{Upload: "a.csv"}},
	})
}

func TestManyMessagesKeepTheirOrder(t *testing.T) {
	var sent []stream.Message
	for line := range 2503 {
		sent = append(sent, stream.Message{Product: "P", Table: "t", Input: worksheet.Input{Line: line, Data: fmt.Append(nil, line)}})
	}
	t.Run("in atomic batches", func(t *testing.T) { roundTrip(t, connect(t, localnats.Options{}), sent) })
	t.Run("on a stream without them", func(t *testing.T) {
		client := connect(t, localnats.Options{})
		if _, err := client.JetStream().CreateStream(t.Context(), jetstream.StreamConfig{Name: stream.Inputs, Subjects: []string{"nicl.in.>"}}); err != nil {
			t.Fatal(err)
		}
		roundTrip(t, client, sent)
	})
}

func TestSizeLimitsAreNamed(t *testing.T) {
	client := connect(t, localnats.Options{MaxPayload: 1 << 20})
	for size, want := range map[int]string{1 << 20: "max_payload is 1048576", 8<<20 + 1: "8 MiB"} {
		_, err := client.Send(t.Context(), stream.Message{Product: "P", Table: "t", Input: worksheet.Input{Data: make([]byte, size)}})
		if !errors.Is(err, stream.ErrTooLarge) || !strings.Contains(err.Error(), want) {
			t.Errorf("%d bytes gave %v; want it to name %q", size, err, want)
		}
	}
}

func TestOnlyOneOfTwoRivalWorkbooksIsPublished(t *testing.T) {
	client := connect(t, localnats.Options{})
	if _, err := client.Newest(t.Context()); !errors.Is(err, stream.ErrNoWorkbook) {
		t.Fatalf("an empty deployment gave %v", err)
	}
	workbook, _, err := worksheet.Load(fstest.MapFS{"a.csv": {Data: []byte("productID,table,fieldName,dataType\nP,t,n,real\n")}})
	if err != nil {
		t.Fatal(err)
	}
	first, err := client.PublishWorkbook(t.Context(), workbook, stream.Revision{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := client.PublishWorkbook(t.Context(), workbook, stream.Revision{}); !errors.Is(err, stream.ErrRevisionRace) {
		t.Errorf("the rival gave %v", err)
	}
	if _, err := client.PublishWorkbook(t.Context(), workbook, first); err != nil {
		t.Fatal(err)
	}
	current, revision, err := client.Follow().Current(t.Context())
	if err != nil || revision.Number != 2 || current.Hash() != workbook.Hash() {
		t.Errorf("the current revision is %+v, %v", revision, err)
	}
	if all, err := client.Revisions(t.Context()); err != nil || len(all) != 2 {
		t.Errorf("the revisions are %+v, %v", all, err)
	}
}
