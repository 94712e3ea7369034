function integer transform() {
    if (!isnull($in.0.code)) $out.0.taxon = lookup(taxa).get($in.0.code).name;
    return OK;
}
