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
    let uses_x11 = cfg!(all(unix, not(target_os = "macos")));
    let is_named = std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty());
    ensure!(
        is_named || !uses_x11,
        "there is no display to open a window on (DISPLAY is not set). {WITHOUT_DISPLAY}"
    );
    Ok(())
}
