package judge

import (
	"slices"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

var neverStored record.Stored

// AddTo adds to a batch's changes whatever the verdict has otherwise than the database.
func (v *Verdict) AddTo(changes *record.Changes) {
	for _, rewrite := range v.Rewrites {
		if rewrite.New != rewrite.Old {
			changes.Records = append(changes.Records, rewrite)
		}
		if OutcomeChanged(rewrite) {
			changes.Unpublished = append(changes.Unpublished, rewrite.New.Key)
		}
	}
	old, own := v.Rewrites[0].Old, v.Rewrites[0].New
	if old == nil {
		old = &neverStored
	}
	for _, sequence := range v.forgotten {
		changes.Earlier = append(changes.Earlier, record.Earlier{Record: own.Key, Sequence: sequence})
	}
	if v.judged && len(own.Reads) > 0 {
		changes.SampleReaders = append(changes.SampleReaders, own.Key)
	}
	changes.DropReads = appendLinks(changes.DropReads, own.Key, old.Reads, own.Reads)
	changes.AddReads = appendLinks(changes.AddReads, own.Key, own.Reads, old.Reads)
	if own.Listings != old.Listings {
		changes.ChangedSamples = changes.Listings.Note(old.Listings, v.postings, changes.ChangedSamples)
	}
	if own.ClaimDigest != old.ClaimDigest {
		changes.DropClaims = appendLinks(changes.DropClaims, own.Key, old.ClaimKeys, nil)
		changes.AddClaims = append(changes.AddClaims, v.claims...)
		changes.ChangedSamples = append(append(changes.ChangedSamples, old.ClaimKeys...), own.ClaimKeys...)
	}
}

// appendLinks links a record to each of keys that is not in except, which is sorted.
func appendLinks(links []record.Link, owner record.Key, keys, except []sample.Key) []record.Link {
	for _, key := range keys {
		if _, found := slices.BinarySearch(except, key); !found {
			links = append(links, record.Link{Key: key, Source: owner})
		}
	}
	return links
}
