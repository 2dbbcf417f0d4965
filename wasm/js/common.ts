export * from "../../bindings/node/js/common/index.js";
