package connect

import (
	"encoding/json"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

// startTime is how long a stack counts as starting. After that, its process ID may be another's.
const startTime = 2 * time.Minute

// DevStack is where a worker --dev has its servers.
type DevStack struct {
	NATSURL     string `json:"nats_url"`
	DatabaseURL string `json:"database_url"`
}

type announcement struct {
	DevStack
	PID int `json:"pid"`
	// StartingSince is zero for a stack that is ready.
	StartingSince time.Time `json:"starting_since,omitzero"`
}

// AnnounceStart has this user's other commands wait for a stack, until withdraw is
// called or the process ends. Announce the stack before that.
func AnnounceStart() (withdraw func(), err error) {
	return announcement{PID: os.Getpid(), StartingSince: time.Now()}.post()
}

// Announce lets this user's other commands find the stack, until withdraw is
// called or the process ends. They take the newest of several.
func (s DevStack) Announce() (withdraw func(), err error) {
	return announcement{DevStack: s, PID: os.Getpid()}.post()
}

func (a announcement) post() (withdraw func(), err error) {
	dir, err := announcementDir()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	content, err := json.Marshal(a)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, fmt.Sprintf("stack-%d.json", time.Now().UnixNano()))
	if err := os.WriteFile(path, content, 0o600); err != nil {
		return nil, err
	}
	return func() { _ = os.Remove(path) }, nil
}

func announcementDir() (string, error) {
	if dir := os.Getenv("NICL_DEV_DIR"); dir != "" {
		return dir, nil
	}
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "niclstream"), err
}

// newestAnnouncement returns that of the newest stack that runs or is starting, or the zero one.
func newestAnnouncement() announcement {
	dir, err := announcementDir()
	if err != nil {
		return announcement{}
	}
	entries, _ := os.ReadDir(dir)
	for _, entry := range slices.Backward(entries) {
		var found announcement
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if os.IsNotExist(err) && entry.Type().IsRegular() {
			return newestAnnouncement() // It may have made way for one that the listing lacks.
		}
		if err == nil && json.Unmarshal(content, &found) == nil && found.alive() {
			return found
		}
	}
	return announcement{}
}

func (a announcement) starting() bool { return !a.StartingSince.IsZero() }

// alive tells a running stack from what a killed one left behind.
func (a announcement) alive() bool {
	process, err := os.FindProcess(a.PID)
	if a.PID <= 0 || err != nil || process.Signal(syscall.Signal(0)) != nil {
		return false
	}
	if a.starting() {
		return time.Since(a.StartingSince) < startTime
	}
	return listens(a.NATSURL) && listens(a.DatabaseURL)
}

func listens(address string) bool {
	parsed, err := url.Parse(address)
	if err != nil {
		return false
	}
	conn, err := net.DialTimeout("tcp", parsed.Host, time.Second)
	if err != nil {
		return false
	}
	return conn.Close() == nil
}
