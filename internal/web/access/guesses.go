package access

import (
	"net/netip"
	"sync"
	"time"
)

const (
	firstDelay   = 250 * time.Millisecond
	longestDelay = 4 * time.Second
	// forgetAfter is how long the wrong tokens are counted before the counts start again.
	forgetAfter = 10 * time.Minute
	// mostNetworks bounds the memory. Any further network is treated as the worst.
	mostNetworks = 10_000
)

// Guesses counts the wrong tokens that come from each network. It locks nobody
// out, since all the labs may come through one proxy. The zero value is ready.
type Guesses struct {
	mutex  sync.Mutex
	since  time.Time
	counts map[netip.Prefix]int
}

// Note counts a wrong token from an address and port. It returns how many have
// come from there lately, and how long to hold back the answer.
func (g *Guesses) Note(from string, now time.Time) (count int, delay time.Duration) {
	network := networkOf(from)
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.counts == nil || now.Sub(g.since) > forgetAfter {
		g.since, g.counts = now, map[netip.Prefix]int{}
	}
	if g.counts[network] == 0 && len(g.counts) >= mostNetworks {
		return 1, longestDelay
	}
	g.counts[network]++
	count, delay = g.counts[network], firstDelay
	for n := 1; n < count && delay < longestDelay; n++ {
		delay *= 2
	}
	return count, delay
}

// networkOf takes a whole IPv6 subnet for one sender, who can have any address in it.
func networkOf(from string) netip.Prefix {
	const subnetBits = 64
	peer, _ := netip.ParseAddrPort(from) // Those without an address count together.
	address := peer.Addr().Unmap()
	network, _ := address.Prefix(min(address.BitLen(), subnetBits))
	return network
}
