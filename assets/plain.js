// The component behind `web/plain.py`: a tree of HTML that Dash does not have to watch.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  let built = 0;

  function element(node) {
    if (Array.isArray(node)) return React.createElement(React.Fragment, null, ...node.map(element));
    if (node === null || typeof node !== "object") return node;
    const { children, ...props } = node.props;
    if (node.type !== "Input") {
      return React.createElement(node.type.toLowerCase(), props, element(children));
    }
    const { value, ...rest } = props;
    return React.createElement("input", { type: "text", ...rest, defaultValue: value });
  }

  // A new key for each tree: reused elements would keep what was typed or unfolded in the last.
  windash.Plain = ({ tree }) =>
    React.useMemo(() => React.createElement(React.Fragment, { key: built++ }, element(tree)), [tree]);
})();
