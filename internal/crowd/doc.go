// Package crowd tells which few of a shared sample's claims stand for them all,
// so that neither reading the sample nor adding a maker costs more as makers come.
//
// Claims are of one kind if they have the same class, tag, barcode and
// generation, and are both pooled or both not. They are of one likeness if they
// also have the same location and parents. Among the claims under a key, the
// representatives are:
//
//   - the first by rank of each kind, which is all that EXISTS and a rival can tell;
//   - the first of each likeness, through which a walk finds every ancestor and place;
//   - the earliest start and the latest end of each likeness, with ties going to the first;
//   - each claim that stands apart: it is not shared, or its row has another under the key.
//
// A [Sight] says which of them a row has looked at. A store need give no others.
// It may give more, since the representatives of any such set are the same.
//
// A row that has walked a shared sample reads, beside the plain key, the key of
// its sight. A new claim that is the first of its kind is loud: it signals the
// plain key, and so wakes every reader. Any other is quiet, and signals only the
// keys of the sights in which it shows. A dropped claim is always loud.
//
// Readers that a release stored have no key of a sight. So claims that a release
// stored make no other quiet, and the first new claim has them all judged again.
//
// A key with more than a few claims is crowded. A store files the claims that come
// after that by kind and likeness, and finds their representatives without a scan.
// It returns those that are not filed whole, so it does no harm to leave one out of the files.
package crowd
