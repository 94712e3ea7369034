package pipeline

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/niclstream/niclstream/pipeline/stream"
)

func TestAQueueThatStandsStillHasNoRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const patience = 15 * time.Second
		q := &queue{batchSize: 10, patience: patience, arrived: newSignal(), taken: newSignal()}
		want := func(when string, room bool) {
			t.Helper()
			if q.hasRoom() != room {
				t.Errorf("%s: room is %t", when, !room)
			}
		}
		time.Sleep(2 * patience)
		want("long empty", true)
		q.put(&stream.Delivery{})
		time.Sleep(patience - time.Second)
		want("with a recent message", true)
		q.put(&stream.Delivery{})
		time.Sleep(2 * time.Second)
		want("with an old message and a recent one", false)

		q.pace.cut(1)
		q.take()
		q.pace = pace{}
		want("after one was taken", true)
	})
}
