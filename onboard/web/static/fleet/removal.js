// Takes a ship off the fleet's list, once the user has confirmed it.
import { byId } from "../common.js";

// `remove` is given the ship's name, and says whether it succeeded.
export function offerRemoval(chosen, remove) {
  const [dialog, confirm, fault] = ["removal", "removal-confirm", "removal-fault"].map(byId);
  let vessel = null;
  byId("remove").addEventListener("click", () => {
    byId("removal-name").textContent = vessel = chosen();
    fault.hidden = true;
    dialog.showModal();
  });
  byId("removal-cancel").addEventListener("click", () => dialog.close());
  addEventListener("hashchange", () => dialog.close());
  confirm.addEventListener("click", async () => {
    confirm.disabled = true;
    fault.hidden = await remove(vessel);
    confirm.disabled = false;
    if (fault.hidden) dialog.close();
  });
}
