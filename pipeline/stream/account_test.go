package stream

import "testing"

func TestTheLeastVersion(t *testing.T) {
	for version, fit := range map[string]bool{"1.4.1": false, "2.9.25": false, "2.10.0": true, "2.15.3-RC.1": true, "3.0.0": true} {
		if err := checkVersion(version); (err == nil) != fit {
			t.Errorf("version %s gave %v", version, err)
		}
	}
}
