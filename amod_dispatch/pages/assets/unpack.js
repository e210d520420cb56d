// Opens what pages/page.py packed into the page.
import { byId, el } from "./dom.js";

function unpacked(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

export const pageData = () => unpacked("data").json();

export async function loadChartLibrary() {
  if (!byId("library").textContent) return;
  document.head.append(el("script", await unpacked("library").text()));
}
