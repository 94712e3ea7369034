package memory

import "testing"

func TestTheLimitComesFromTheContainers(t *testing.T) {
	for _, c := range []struct {
		name                  string
		container, live, want uint64 // MiB
	}{
		{"a small container", 128, 20, 96},
		{"a large container", 2048, 20, 190},
		{"large reference tables", 2048, 300, 600},
		{"tables that nearly fill the container", 512, 300, 384},
	} {
		if got := softLimit(c.container<<20, c.live<<20) >> 20; got != int64(c.want) {
			t.Errorf("%s: the limit is %d MiB; want %d", c.name, got, c.want)
		}
	}
}
