//! Finding out what there is to draw with before Bevy starts, since Bevy panics when there is nothing.

use wgpu::{DeviceType, Instance, InstanceDescriptor, PowerPreference, RequestAdapterOptions};

use crate::error::{Result, ensure, invalid};

pub(super) struct Adapter {
    pub name: String,
    pub is_software: bool,
}

pub(super) fn find() -> Result<Adapter> {
    let instance = Instance::new(InstanceDescriptor::new_without_display_handle_from_env());
    let power_preference = PowerPreference::from_env().unwrap_or(PowerPreference::HighPerformance);
    let options = RequestAdapterOptions { power_preference, ..Default::default() };
    let adapter = bevy::tasks::block_on(instance.request_adapter(&options)).map_err(|_| {
        invalid!(
            "no graphics adapter was found. The viewer and `ptopp screenshot` need a graphics driver; a software \
             one will do (on Debian and Ubuntu: mesa-vulkan-drivers and libvulkan1). `ptopp plan` needs none"
        )
    })?;
    let info = adapter.get_info();
    Ok(Adapter { name: info.name, is_software: info.device_type == DeviceType::Cpu })
}

pub(super) const WITHOUT_DISPLAY: &str = "`ptopp screenshot FILE -o picture.png` draws the same picture without one, and `ptopp plan FILE` plans a path";

pub(super) fn ensure_display() -> Result<()> {
    let is_set = |variable: &str| std::env::var_os(variable).is_some_and(|name| !name.is_empty());
    ensure!(
        !NAMES_ITS_DISPLAY || ["WAYLAND_DISPLAY", "WAYLAND_SOCKET", "DISPLAY"].into_iter().any(is_set),
        "there is no display to open a window on (neither WAYLAND_DISPLAY nor DISPLAY is set). {WITHOUT_DISPLAY}"
    );
    Ok(())
}

const NAMES_ITS_DISPLAY: bool = cfg!(all(unix, not(target_os = "macos")));

/// To put the adapters in order, Mesa looks for Wayland, which prints an error wherever `XDG_RUNTIME_DIR` is unset. A
/// variable turns that off, and the safe way to set one is to start the program again. So call this before any input
/// is read.
pub(crate) fn keep_driver_quiet() {
    #[cfg(all(unix, not(target_os = "macos")))]
    if ["XDG_RUNTIME_DIR", "NODEVICE_SELECT", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"]
        .iter()
        .all(|name| std::env::var_os(name).is_none())
        && let Ok(program) = std::env::current_exe()
    {
        use std::os::unix::process::CommandExt;
        // If that fails, the only harm is the message.
        drop(
            std::process::Command::new(program)
                .args(std::env::args_os().skip(1))
                .env("NODEVICE_SELECT", "1")
                .exec(),
        );
    }
}
