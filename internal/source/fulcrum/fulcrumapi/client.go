package fulcrumapi

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/retry"
)

const (
	requestTimeout   = 3 * time.Minute
	maxResponseBytes = 1 << 30
	maxPause         = time.Minute
	// A spent hourly quota is worth waiting for; a broken server is not.
	maxFailures      = 8
	maxThrottledWait = 65 * time.Minute
)

// ErrNotFound marks a form or record that does not exist, or that the token may not see.
var ErrNotFound = errors.New("not found")

// Config holds the settings of a Client.
type Config struct {
	URL          string // of the region, with or without /api/v2
	Token        string
	CallsPerHour int
	FirstPause   time.Duration // before the first retry; half a second by default
	Log          *slog.Logger
}

// A Client calls Fulcrum. It is safe for concurrent use.
type Client struct {
	config  Config
	base    *url.URL
	http    *http.Client
	limiter *rate.Limiter
}

// New checks the settings. It makes no call.
func New(config Config) (*Client, error) {
	base, err := url.Parse(strings.TrimSuffix(strings.TrimRight(config.URL, "/"), "/api/v2"))
	switch {
	case err != nil || base.Host == "" || base.Scheme != "https" && base.Scheme != "http":
		return nil, option.Errorf("%v must be a URL such as https://api.fulcrumapp.com", option.FulcrumURL)
	case config.Token == "":
		return nil, errors.New("a Fulcrum API token is needed: set NICL_FULCRUM_TOKEN or NICL_FULCRUM_TOKEN_FILE")
	case strings.ContainsFunc(config.Token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return nil, errors.New("the Fulcrum API token has a space or another character that no token has")
	case config.CallsPerHour < 2:
		return nil, option.Errorf("%v must be at least 2 calls an hour", option.FulcrumRate)
	}
	if config.FirstPause == 0 {
		config.FirstPause = 500 * time.Millisecond
	}
	if config.Log == nil {
		config.Log = slog.Default()
	}
	// The burst comes out of the quota, so that no hour exceeds it.
	burst := max(1, config.CallsPerHour/50)
	return &Client{
		config:  config,
		base:    base.JoinPath("api", "v2"),
		limiter: rate.NewLimiter(rate.Limit(config.CallsPerHour-burst)/3600, burst),
		http: &http.Client{
			Timeout: requestTimeout,
			// A redirect would carry the token to another host.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}, nil
}

// A temporaryError may pass if the call is made again.
type temporaryError struct {
	error
	throttled bool
	after     time.Duration // what the server asked for, if anything
}

// get returns the JSON at a path, trying again after a temporary failure.
func (c *Client) get(ctx context.Context, query url.Values, path ...string) ([]byte, error) {
	target := c.base.JoinPath(path...)
	target.RawQuery = query.Encode()
	pauses := retry.Backoff{First: c.config.FirstPause, Max: maxPause, Jitter: true}
	failures, throttled := 0, time.Duration(0)
	for {
		if err := c.awaitTurn(ctx); err != nil {
			return nil, err
		}
		body, err := c.call(ctx, http.MethodGet, target, nil)
		temporary, ok := errors.AsType[*temporaryError](err)
		if !ok {
			return body, err
		}
		wait := max(temporary.after, pauses.Next())
		if temporary.throttled {
			throttled += wait
		} else {
			failures++
		}
		deadline, hasDeadline := ctx.Deadline()
		outOfTime := ctx.Err() != nil || hasDeadline && time.Until(deadline) < wait
		outOfPatience := failures >= maxFailures || max(throttled, wait) > maxThrottledWait
		if outOfTime || outOfPatience {
			return nil, temporary.error
		}
		c.config.Log.Warn("Fulcrum call failed; trying again", "error", err, "in", wait.Round(time.Millisecond))
		if !retry.Sleep(ctx, wait) {
			return nil, ctx.Err()
		}
	}
}

// awaitTurn pays the rate limit for one call.
func (c *Client) awaitTurn(ctx context.Context) error {
	if err := c.limiter.Wait(ctx); err != nil {
		return fmt.Errorf("wait for Fulcrum's rate limit: %w", err)
	}
	return nil
}

func (c *Client) call(ctx context.Context, method string, target *url.URL, content []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, target.String(), bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	if method == http.MethodPatch {
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("X-SkipWebhooks", "true")
		request.Header.Set("X-SkipWorkflows", "true")
	}
	request.Header.Set("X-ApiToken", c.config.Token)
	request.Header.Set("Accept", "application/json")
	request.Header.Set("User-Agent", "niclstream")
	response, err := c.http.Do(request)
	if err != nil {
		return nil, &temporaryError{error: err}
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, refusal(method, target, response)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxResponseBytes+1))
	switch {
	case err != nil:
		return nil, &temporaryError{error: fmt.Errorf("read %s: %w", target.Redacted(), err)}
	case len(body) > maxResponseBytes:
		return nil, option.Errorf("the answer to %s is larger than 1 GiB; lower %v", target.Redacted(), option.PageSize)
	case !json.Valid(body):
		return nil, &temporaryError{error: fmt.Errorf("the answer to %s is not whole JSON", target.Redacted())}
	}
	return body, nil
}

// refusesOneWrite lists the answers that may be about one record only.
var refusesOneWrite = []int{
	http.StatusBadRequest, http.StatusForbidden, http.StatusConflict, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity,
}

func refusal(method string, target *url.URL, response *http.Response) error {
	status := response.StatusCode
	err := fmt.Errorf("%s answered %d %s", target.Redacted(), status, http.StatusText(status))
	switch {
	case status == http.StatusNotFound:
		return fmt.Errorf("%s: %w, or hidden from this token", target.Redacted(), ErrNotFound)
	case method == http.MethodPatch && slices.Contains(refusesOneWrite, status):
		reason, _ := io.ReadAll(io.LimitReader(response.Body, 300)) // the status says enough without it
		return fmt.Errorf("%w: %w %q", ErrRefused, err, reason)
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return option.Errorf("%w; check the API token, its role, and that %v is your organisation's region", err, option.FulcrumURL)
	case status == http.StatusPaymentRequired:
		return fmt.Errorf("%w; the organisation's plan may not include the API", err)
	case status == http.StatusTooManyRequests, status == http.StatusRequestTimeout, status >= http.StatusInternalServerError:
		return &temporaryError{err, status == http.StatusTooManyRequests, retryAfter(response.Header.Get("Retry-After"))}
	case status < http.StatusBadRequest:
		return option.Errorf("%w; redirects are not followed, so check %v", err, option.FulcrumURL)
	}
	return err
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if at, err := http.ParseTime(header); err == nil {
		return time.Until(at)
	}
	return 0
}
