package pipeline

import (
	"context"
	"errors"
	"log"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// emptyLoopVariable makes this program the empty loop, with that batch size.
const emptyLoopVariable = "NICL_EMPTY_LOOP"

func TestMain(m *testing.M) {
	if size, err := strconv.Atoi(os.Getenv(emptyLoopVariable)); err == nil {
		log.Fatal(emptyLoop(context.Background(), size))
	}
	m.Run()
}

// emptyLoop pulls a batch, upserts it as jsonb, publishes each message and
// acknowledges it, with no rules at all.
func emptyLoop(ctx context.Context, size int) error {
	conn, err := nats.Connect(os.Getenv("NATS_URL"))
	if err != nil {
		return err
	}
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	consumer, err := js.CreateConsumer(ctx, stream.Inputs, jetstream.ConsumerConfig{Durable: "workers", MaxAckPending: 10 * size})
	if err != nil {
		return err
	}
	db, err := pgx.Connect(ctx, os.Getenv("DATABASE_URL"))
	if err != nil {
		return err
	}
	_, err = db.Exec(ctx, `create table empty_loop (subject text, id text, data jsonb, primary key (subject, id))`)
	for err == nil {
		var messages []jetstream.Msg
		if messages, err = pull(consumer, size); err == nil && len(messages) > 0 {
			err = carry(ctx, js, db, messages)
		}
	}
	return err
}

// pull takes what is there, or else waits for one message.
func pull(consumer jetstream.Consumer, size int) (messages []jetstream.Msg, err error) {
	if size > 1 {
		batch, err := consumer.FetchNoWait(size)
		if err != nil {
			return nil, err
		}
		for msg := range batch.Messages() {
			messages = append(messages, msg)
		}
		if len(messages) > 0 {
			return messages, nil
		}
	}
	msg, err := consumer.Next(jetstream.FetchMaxWait(500 * time.Millisecond))
	if errors.Is(err, nats.ErrTimeout) {
		return nil, nil
	}
	return []jetstream.Msg{msg}, err
}

func carry(ctx context.Context, js jetstream.JetStream, db *pgx.Conn, messages []jetstream.Msg) error {
	subjects, ids, bodies := make([]string, len(messages)), make([]string, len(messages)), make([][]byte, len(messages))
	for i, msg := range messages {
		subjects[i], ids[i], bodies[i] = msg.Subject(), msg.Headers().Get("Nicl-Id"), msg.Data()
	}
	_, err := db.Exec(ctx, `insert into empty_loop select * from unnest($1::text[], $2::text[], $3::jsonb[])
		on conflict (subject, id) do update set data = excluded.data`, subjects, ids, bodies)
	if err != nil {
		return err
	}
	futures := make([]jetstream.PubAckFuture, len(messages))
	for i, body := range bodies {
		if futures[i], err = js.PublishAsync("nicl.out.accepted.empty.loop", body); err != nil {
			return err
		}
	}
	for i, future := range futures {
		select {
		case <-future.Ok():
			err = messages[i].Ack()
		case err = <-future.Err():
		}
		if err != nil {
			return err
		}
	}
	return nil
}
