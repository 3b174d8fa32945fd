// The menu of the server's datasets.

import type { Dataset } from "../../api/messages";
import { retrying } from "../../api/poll";
import { listDatasets } from "../../api/routes";
import { h } from "../../base/dom";
import { dotted, plural } from "../../base/format";
import { Latest } from "../../base/timing";
import type { Control } from "../../form/controls";
import type { Draft } from "../../form/draft";
import { ownership } from "../../model/status";
import { shapeOf } from "../../model/names";
import { Field, type MenuItem, setItems } from "../../widgets/field";
import { report } from "../../widgets/toasts";
import { SOURCE, STORED } from "./options";

function itemOf(dataset: Dataset): MenuItem {
  const { id, name, response, responses } = dataset;
  const several = responses.length > 0 && plural(responses.length, "response");
  const target = several || (response && `response "${response}"`);
  return [id, dotted(name, ownership(dataset), shapeOf(dataset), target, id)];
}

/** It lists the datasets anew each time that it comes into view. */
export function storedControl(draft: Draft, signal: AbortSignal): Control {
  const menu = h("select");
  const field = new Field(STORED.label, menu, STORED.help);
  let items: MenuItem[] = [];
  const refresh = (): void => {
    const chosen = draft.text(STORED);
    const unlisted = chosen !== "" && !items.some(([id]) => id === chosen);
    const first: MenuItem = ["", items.length > 0 ? "Choose one" : "The server has none yet"];
    setItems(menu, [unlisted ? [chosen, chosen] : first, ...items]);
    menu.value = chosen;
    field.element.hidden = !draft.named(STORED.name);
  };
  menu.onchange = () => {
    draft.set(STORED, menu.value);
  };
  const listings = new Latest(signal);
  const list = async (run: AbortSignal): Promise<void> => {
    const datasets = await retrying(() => listDatasets(run), run);
    items = datasets.filter((dataset) => Number(dataset.feature_count) > 0).map(itemOf);
    refresh();
  };
  draft.changed.watch((option) => {
    refresh();
    if ((option ?? SOURCE) === SOURCE && !field.element.hidden)
      list(listings.begin()).catch(report);
  }, signal);
  return { field, refresh };
}
