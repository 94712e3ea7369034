package stream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/option"
)

// Older servers ignore a stream's first sequence, and have no consumer with several filters.
const leastMajor, leastMinor = 2, 10

// The broker's codes of errors that the library has no name for.
const (
	codeAccountResources jetstream.ErrorCode = 10002
	codeStorageResources jetstream.ErrorCode = 10047
	codeStoreFailed      jetstream.ErrorCode = 10077
	codeAckPendingCap    jetstream.ErrorCode = 10121
	codeStreamBytesCap   jetstream.ErrorCode = 10122
)

// The options that errors refer to.
const (
	optionDomain   option.Name = "nats-domain"
	optionMaxBytes option.Name = "nats-max-bytes"
)

// defaultRoom is what the streams share in an account that requires limits, and has none itself.
const defaultRoom = 10 << 30

// percentOfRoom is each stream's share of the room. Any other gets otherPercent. A
// tenth is left free, since an account whose room is all reserved stores nothing more.
var percentOfRoom = map[string]int64{
	Inputs: 40, Outcomes: 20, uploadBucket: 5, workbookBucket: 5, packageBucket: 5, revisionStream: 1, cursorBucket: 1, releaseBucket: 1,
	amendmentStream: 2,
}

const otherPercent = 10

func checkVersion(version string) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil {
		return nil //nolint:nilerr // A connection that has just dropped has no version.
	}
	if cmp.Or(cmp.Compare(major, leastMajor), cmp.Compare(minor, leastMinor)) < 0 {
		return fmt.Errorf("the NATS server is version %s; upgrade it to %d.%d or later", version, leastMajor, leastMinor)
	}
	return nil
}

func (c *Client) apiPrefix() string {
	if c.config.Domain == "" {
		return jetstream.DefaultAPIPrefix
	}
	return "$JS." + c.config.Domain + ".API."
}

// maxBytes returns the limit of a stream or bucket that is to be created, or 0 for none.
func (c *Client) maxBytes(ctx context.Context, name string) (int64, error) {
	percent := cmp.Or(percentOfRoom[name], otherPercent)
	if c.config.MaxBytes > 0 {
		return c.config.MaxBytes / 100 * percent, nil
	}
	account, err := c.js.AccountInfo(ctx)
	if err != nil {
		return 0, fmt.Errorf("read the account's limits: %w", err)
	}
	// An account has limits for each number of replicas, or else counts every replica's bytes.
	limits, copies := account.Limits, int64(c.replicas())
	if tier, found := account.Tiers["R"+strconv.Itoa(c.replicas())]; found {
		limits, copies = tier.Limits, 1
	}
	if !limits.MaxBytesRequired {
		return 0, nil
	}
	room := int64(defaultRoom)
	if limits.MaxStore > 0 {
		room = limits.MaxStore / copies
	}
	return capped(room/100*percent, limits.StoreMaxStreamBytes), nil
}

// capped holds a value to a limit of the broker's, where zero or less is no limit.
func capped[N ~int | ~int64](value, limit N) N {
	if limit > 0 {
		return min(value, limit)
	}
	return value
}

// ackPendingCap reads the limit from a refusal of a consumer's max_ack_pending. Only
// the refusal tells a limit of the server's. Zero leaves the choice to the broker.
func ackPendingCap(err error) (limit int, capped bool) {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	if !ok || refusal.ErrorCode != codeAckPendingCap {
		return 0, false
	}
	limit, _ = strconv.Atoi(refusal.Description[strings.LastIndexByte(refusal.Description, ' ')+1:])
	return limit, true
}

// isFull reports whether a stream refused a message because of a limit on its size.
func isFull(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && refusal.ErrorCode == codeStoreFailed && strings.HasPrefix(refusal.Description, "maximum")
}

// explain adds to an error the setting or permission that may be its cause.
func (c *Client) explain(err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		return option.Errorf("%w; if JetStream runs and is in a domain, check %v", err, optionDomain)
	}
	refusal, refused := errors.AsType[*jetstream.APIError](err)
	if refused && slices.Contains([]jetstream.ErrorCode{codeAccountResources, codeStorageResources, codeStreamBytesCap}, refusal.ErrorCode) {
		return option.Errorf("%w; give the account more room, or new streams less with %v", err, optionMaxBytes)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.Join(err, c.Denied())
	}
	return err
}

// denials are what the broker has lately refused for want of a permission. It tells
// of them only aside: the request itself just gets no answer.
type denials struct {
	mu   sync.Mutex
	last map[denial]denied
}

// A denial is a kind of request. The newest refusal of a kind stands for all of it.
type denial int

const (
	deniedSubscribe denial = iota
	deniedAPI
	deniedPublish
)

type denied struct {
	err error
	at  time.Time
	// connection counts the reconnects before it. Each one subscribes again.
	connection uint64
}

func (c *Client) watchDenials() {
	c.denials.last = map[denial]denied{}
	report := c.conn.ErrorHandler()
	c.conn.SetErrorHandler(func(conn *nats.Conn, subscription *nats.Subscription, err error) {
		if errors.Is(err, nats.ErrPermissionViolation) {
			kind := deniedPublish
			if strings.Contains(err.Error(), "for Subscription") {
				kind = deniedSubscribe
			} else if strings.Contains(err.Error(), c.apiPrefix()) {
				kind = deniedAPI
			}
			c.denials.mu.Lock()
			c.denials.last[kind] = denied{err, time.Now(), conn.Stats().Reconnects}
			c.denials.mu.Unlock()
		}
		if report != nil {
			report(conn, subscription, err)
		}
	})
}

// Denied returns the permissions that the client has lately been found to lack, or nil.
func (c *Client) Denied() error {
	c.denials.mu.Lock()
	defer c.denials.mu.Unlock()
	// A refused publish or acknowledgement is tried again within this time.
	memory := c.config.AckWait + publishTimeout + requestTimeout
	var errs []error
	for _, kind := range slices.Sorted(maps.Keys(c.denials.last)) {
		d := c.denials.last[kind]
		stillUnsubscribed := kind == deniedSubscribe && d.connection == c.conn.Stats().Reconnects
		if stillUnsubscribed || time.Since(d.at) < memory {
			errs = append(errs, fmt.Errorf("the NATS user lacks a permission: %w", d.err))
		}
	}
	return errors.Join(errs...)
}
