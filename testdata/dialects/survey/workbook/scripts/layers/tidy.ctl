function integer transform() {
    if ($in.0.site == "void") return SKIP;
    $out.0.* = $in.0.*;
    $out.0.site = lowerCase($in.0.site);
    $out.0.id = $in.0.site + "_" + num2str($in.0.number, "000");
    return OK;
}
