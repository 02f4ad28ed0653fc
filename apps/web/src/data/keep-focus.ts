/** Where an element stood, as it was when it had the focus. */
interface Place {
  element: Element;
  neighbours: (Element | null)[];
}

/** The places of an element and of each one around it, innermost first. */
function placesOf(element: Element | null): Place[] {
  if (!element || element === document.body) return [];
  const { nextElementSibling, previousElementSibling, parentElement } = element;
  return [
    { element, neighbours: [nextElementSibling, previousElementSibling, parentElement] },
    ...placesOf(parentElement),
  ];
}

/**
 * When the focused control goes, as a deleted row's button does, a browser drops the focus.
 * This gives it to what now stands there, so that the keyboard and a screen reader go on from that place.
 */
export function keepFocusInPlace(): void {
  let places: Place[] = [];
  document.addEventListener('focusin', ({ target }) => {
    // A dialog gives the focus back to its trigger, so it is the trigger's place that counts.
    if (target instanceof Element && target.closest('#root')) places = placesOf(target);
  });

  new MutationObserver(() => {
    if (document.activeElement !== document.body) return;
    const removed = places.findLast(({ element }) => !element.isConnected);
    // The neighbour of the last "Show more" is the top of its list, far from where the reader is.
    if (!removed || removed.element.matches('.show-more')) return;
    // Never another button, which a second Enter would press.
    const heir = removed.neighbours.find(
      (element) => element?.checkVisibility() && !element.matches('a, button'),
    );
    places = [];
    if (!(heir instanceof HTMLElement)) return;
    if (heir.tabIndex < 0) heir.tabIndex = -1;
    heir.focus({ preventScroll: true });
  }).observe(document.body, { childList: true, subtree: true });
}
