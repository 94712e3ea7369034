package stream

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	releaseBucket = "NICL_RELEASES"
	packageBucket = "NICL_PACKAGES"
	// datasetObject stands among the workbooks, whose names are hashes.
	datasetObject = "dataset.yaml"
)

// Releases opens the bucket that lists the releases, and the store of their
// packages. Unless it may create them, it can fail with jetstream.ErrBucketNotFound.
func (c *Client) Releases(ctx context.Context, create bool) (jetstream.KeyValue, jetstream.ObjectStore, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	packages, err := c.js.ObjectStore(ctx, packageBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) && create {
		packages, err = c.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
			Bucket: packageBucket, Description: "The package of every release, by hash", Replicas: c.replicas(),
		})
	}
	if err != nil {
		return nil, nil, fmt.Errorf("open bucket %s: %w", packageBucket, c.explain(err))
	}
	catalog, err := c.bucket(ctx, releaseBucket, "What each release is")
	return catalog, packages, err
}

// Dataset returns the dataset.yaml that was last published with a workbook, or nil.
func (c *Client) Dataset(ctx context.Context) (text []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, workbookTimeout)
	defer cancel()
	bucket, err := c.js.ObjectStore(ctx, workbookBucket)
	if err == nil {
		text, err = bucket.GetBytes(ctx, datasetObject)
	}
	if err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil, fmt.Errorf("fetch %s: %w", datasetObject, err)
	}
	if len(text) == 0 {
		return nil, nil
	}
	return text, nil
}

// PublishDataset replaces the dataset.yaml, after a workbook has been published. Nil stands for none.
func (c *Client) PublishDataset(ctx context.Context, text []byte) error {
	ctx, cancel := context.WithTimeout(ctx, workbookTimeout)
	defer cancel()
	bucket, err := c.js.ObjectStore(ctx, workbookBucket)
	if err == nil {
		_, err = bucket.PutBytes(ctx, datasetObject, text)
	}
	if err != nil {
		return fmt.Errorf("store %s: %w", datasetObject, c.explain(err))
	}
	return nil
}
